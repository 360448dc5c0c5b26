"""What the pages of every app share, besides forms and views."""
