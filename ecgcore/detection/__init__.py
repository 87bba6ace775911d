"""Finding beats, unreadable signal and ventricular fibrillation."""
