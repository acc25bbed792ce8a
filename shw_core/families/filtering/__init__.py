"""What the families that filter a map in l share: its masked transform, and the bands made from that."""
