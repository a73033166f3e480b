"""What documents are signed with."""
