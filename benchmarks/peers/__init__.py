"""The programs that comoga is measured and tested against."""
