import all from: (Tydl, Tydl.Data, Tydl.Operations)

Report: 'Big-Endian Record'
  fields:
    type_code: UInt 4 value: 1
    sensor: UInt 12
    tenths: SInt 16 range: -400..1250  -- of a degree Celsius
    check: UInt 8 value: twos_complement(sum(type_code..tenths))

Shutdown: 'Big-Endian Record'
  fields:
    type_code: UInt 4 value: 2
    damper: UInt 12
    check: UInt 8 value: twos_complement(sum(type_code..damper))
