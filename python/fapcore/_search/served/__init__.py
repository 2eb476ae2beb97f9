"""The objective served: a clean plan for as many links as fit."""
