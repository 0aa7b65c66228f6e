solve:
  material:
    stretchable: true
  trajectory:
    weight: 1  # No line is given, so it is fitted to the undeformed frames.
  obstacles:
    - cylinder:
        point: [87.8753379, 1.8024169, 647.772119]
        axis: [0.0674103038, 0.00369582425, 0.997718493]
        radius: 33
