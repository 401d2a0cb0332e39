# As it stands, this takes calls from this machine only. docs/configuration.md in the package has every setting.
# Paths start from this folder, and ${NAME} in a value comes from the environment.

# Takes every call that no route takes.
application: app.ccxml

# Called numbers that have an application of their own.
# routes:
#   1000: menu.vxml

# To take calls from a PBX, give this machine's address and the PBX's. Calls from anywhere else are then refused.
# sip:
#   address: 192.0.2.10
#   port: 5060
# trunks:
#   pbx:
#     targets: 192.0.2.20

# MRCP servers. Without them the embedded voice speaks, and input is by keys.
# speech:
#   tts: sip:192.0.2.30:8060
#   asr: sip:192.0.2.30:8060

# Where call records and recordings are kept.
# dataDir: data
