-- The registers of Arm's PL011 UART.
import all from: (Tydl, Tydl.Data)

Register: specifier 'Bit Fields' bit_width: 32

FifoLevel: Enum bit_width: 3 choices: (eighth, quarter, half, three_quarters, seven_eighths)

-- Where the registers are, in bytes.
DataAt: 0x00
FlagsAt: 0x18
WholeDivisorAt: 0x24
FractionalDivisorAt: 0x28
LineAt: 0x2c
ControlAt: 0x30

Uart: Record
  description: "The register block. Read and write each register as 32 bits."
  fields:
    data: Register
      at: DataAt
      fields:
        byte: UInt8
        framing_error: Bool, parity_error: Bool, line_break: Bool, overrun: Bool
    flags: Register
      at: FlagsAt
      fields:
        busy: Field Bool at: Bits[3]
        receive_empty: Bool default: true
        transmit_full: Bool
        receive_full: Bool
        transmit_empty: Bool default: true
    whole_divisor: Register
      at: WholeDivisorAt
      flat: true
      fields:
        divisor: UInt16 min_value: 1 description: "the clock over 16 times the baud rate"
    fractional_divisor: Register
      at: FractionalDivisorAt
      flat: true
      fields:
        fraction: Scaled (UInt 6) lsb: 1/64
    line: Register
      at: LineAt
      fields:
        send_break: Bool
        parity: Enum choices: (none: 0, odd: 1, even: 3)
        stop_bits: Scaled Bit offset: 1
        fifos: Bool
        word_length: Scaled (UInt 2) offset: 5
    control: Register
      at: ControlAt
      fields:
        enabled: Bool
        transmit: Field (Bool default: true) at: Bits[8]
        receive: Bool default: true
    levels: Register
      fields:
        transmit: FifoLevel default: half
        receive: FifoLevel default: half
