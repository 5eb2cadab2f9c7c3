"""The auction of Antes and Derigs."""
