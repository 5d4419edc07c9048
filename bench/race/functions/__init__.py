"""Problems whose dynamics are NumPy functions, and the program that plans for them."""
