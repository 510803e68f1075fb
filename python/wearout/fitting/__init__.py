"""From records to laws."""
