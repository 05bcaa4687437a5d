"""The feedback as tables for vendors' libraries and hardware, each of which has arithmetic of its own."""
