import all from: (Tydl, Tydl.Data, Tydl.Operations)

Header: Record
  scalar_storage_order: most_significant_first
  fields:
    version: UInt 4
    sensor: UInt 12
    length: UInt16
