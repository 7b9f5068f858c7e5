"""What the report and the study both draw with."""
