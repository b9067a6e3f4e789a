"""The web server behind the car's link and the console, and whom it lets in."""
