"""Issues, signs and hands out certificates. As the top layer, it also has the pages that span every app."""
