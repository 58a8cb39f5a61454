"""Reading a survey from the ICES Acoustic and Biotic formats."""
