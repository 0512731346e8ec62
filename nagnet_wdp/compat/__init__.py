"""What only the files of earlier releases need. Each is converted here, on its way in."""
