-- The headers of a 64-bit little-endian ELF file.
import all from: (Tydl, Tydl.Data)

Address: UInt64 description: "a virtual address"
FileOffset: UInt64 description: "bytes from the start of the file"

FileType: Enum
  bit_width: 16
  choices: (none, relocatable, executable, shared, core)
  reserved: 0xFE00..0xFFFF

Header: Record
  fields:
    magic: Array Char value: "\x7FELF"
    class: UInt8 value: 2 description: "64 bits"
    encoding: UInt8 value: 1 description: "little-endian"
    header_version: UInt8 value: 1
    os_abi: UInt8
    abi_version: UInt8
    type: Field FileType at: 16
    machine: Enum
      bit_width: 16
      choices: (x86_64: 62, aarch64: 183, risc_v: 243)
      reserved: (0..61, 63..182, 184..242, 244..0xFFFF)
    version: UInt32 value: 1
    entry: Address
    program_headers: FileOffset
    section_headers: FileOffset
    flags: UInt32
    header_size: UInt16
    program_header_size: UInt16
    program_header_count: UInt16
    section_header_size: UInt16
    section_count: UInt16
    names_section: UInt16

Section: Record
  fields:
    name: UInt32 description: "an offset in the section of names"
    type: UInt32
    flags: 'Bit Fields' 64
      flat: true
      fields:
        writable: Bool
        allocated: Bool
        executable: Bool
    address: Address
    offset: FileOffset
    size: UInt64
    link: UInt32
    info: UInt32
    alignment: UInt64
    entry_size: UInt64

-- Applied to the bytes that the header points to.
SectionTable: Record
  fields:
    sections: Array Section
