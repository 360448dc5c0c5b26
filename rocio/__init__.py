"""What joins the apps: the home page, search, the set-up checklist, the demo and the `rocio` command."""
