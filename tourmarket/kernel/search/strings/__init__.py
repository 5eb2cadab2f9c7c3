"""String trading: Christiaens and Vanden Berghe's SISR (2020), with tail exchanges and fleet reduction."""
