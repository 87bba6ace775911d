"""The Panel application and the builder of its static site."""
