"""What new knowledge about a standard means for the work already done with it (ISO/IEC 17025 7.10)."""
