# Two families of four massless legs, in Kira's format.
integralfamilies:
  - name: "box"
    loop_momenta: [k]
    top_level_sectors: [15]
    propagators:
      - ["k", 0]
      - ["k + p1", 0]
      - ["k + p1 + p2", 0]
      - ["k - p4", 0]
  - name: "doublebox"
    loop_momenta: [k1, k2]
    top_level_sectors: [b111111100]
    propagators:
      - ["k1", 0]
      - ["k1 + p1", 0]
      - ["k1 + p1 + p2", 0]
      - ["k2 + p1 + p2", 0]
      - ["k2 - p4", 0]
      - ["k2", 0]
      - ["k1 - k2", 0]
      - ["k1 - p4", 0]
      - ["k2 + p1", 0]
