import all from: (Tydl, Tydl.Data, Tydl.Operations)

Datagram: Record
  fields:
    source_port: UInt16
    destination_port: UInt16
    length: UInt16 min_value: 8
    checksum: UInt16
    payload: Array length: length - 8

Packet: 'Big-Endian Record'
  fields:
    version: UInt 4 value: 4
    header_words: UInt 4 min_value: 5
    service: UInt8
    total_length: UInt16
    id: UInt16
    flags: UInt 3
    fragment_offset: UInt 13
    time_to_live: UInt8
    protocol: UInt8 value: 17
    checksum: UInt16 value: internet_checksum(version..options)
    source: UInt32
    destination: UInt32
    options: Array UInt32 length: header_words - 5
    udp: Datagram
