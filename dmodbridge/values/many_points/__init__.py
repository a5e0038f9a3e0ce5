"""A family's integrals at many points, each reached by a short hop from a finished one.

1. The equations of the masters are derived once, with ε as a symbol. For a list they are in the
   smallest flat space that holds its points. One boundary value is found as for a single point.
2. A hop carries the masters at 7, 15 or more values of ε along a straight line, from the finished
   point at which the denominators are most alike. The series is then fitted at the new point.
3. A threshold is crossed only on a side that is proven (`sides`). If there is none, another way is
   tried, and then a new boundary value is taken. A cut family crosses no pole at all.
4. On a pole of the equations, the value is the constant term on a short line to it.
5. One value of ε travels with 40 bits fewer along all hops, so the rounding that gathers is seen. A
   point that misses its digits is done again with more bits, then with more values of ε, and at
   last as a single point.

Points that lie together form chunks of up to 128, and a checkpoint keeps each finished chunk.
Answers wait in a temporary file, and the text, JSON and CSV are written from there. Threads take
turns in Python for about half a millisecond a point.
"""
