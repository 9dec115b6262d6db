"""The file format of certificates: writing, and strict reading."""
