"""What the families that filter a map in l share: the a_lm of the masked map, and the bands made of them.

`bands` filters one map in float64. The other modules do the same for a block of skies in float32.
"""
