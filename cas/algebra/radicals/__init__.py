"""The roots of polynomials of degree up to four, in real radicals and cosines, case by case."""
