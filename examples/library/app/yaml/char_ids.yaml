- {PART: LARGE_CHIP, RAM_KB: 64, queue/LEN: RAM_KB / 8}
- INCLUDE: boards
- {OVERLAY: CHATTY, LOGS: true}

# A build has exactly one of these.
- {OVERLAY: LINK_WIRE,  GROUP: link, LINK: wire}
- {OVERLAY: LINK_RADIO, GROUP: link, LINK: radio, FITS: RAM_KB >= 64}
