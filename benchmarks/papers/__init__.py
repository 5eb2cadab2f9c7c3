"""The papers' tables: one module for each method, which prints our figures beside the paper's."""
