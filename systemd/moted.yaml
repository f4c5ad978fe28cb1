# moted's settings. To use one, remove the "#" from the start of its lines, then run
# `systemctl reload moted`. Numbers are the defaults; names and paths are examples.

# The address. Changing it needs a restart, and moted.socket overrides it.
#listen: 127.0.0.1:7780

# Any address but loopback needs `tls`, or else this, which lets tokens travel in the clear.
#allow_plain_http: false

# PEM files that the user `mote` can read. A reload takes up renewed ones.
#tls:
#  certificate: /etc/mote/fullchain.pem
#  key: /etc/mote/key.pem

# Where users find the server, with any path prefix. Links for joining start with it.
#public_url: https://mote.example.org/

# Its other names. Numeric addresses and localhost always work.
#hosts: [lab.example.org]

# Other sites whose pages may use the API.
#origins: ["https://course.example.org"]

# A reverse proxy whose X-Forwarded-For is believed. With `user_header` it also says who the user
# is, and so can every other program that connects from these addresses.
#proxy:
#  addresses: [127.0.0.1]
#  user_header: X-Remote-User

# Threads that run guests; the default is one for each core. Needs a restart.
#workers: 2

# A connection that misses three pings is closed; 0 sends none. Needs a restart.
#ping_seconds: 20

# A VM that nobody uses for this long goes to disk; 0 keeps all in memory.
#idle_seconds: 1800

# A board is taken from a holder who is silent, or disconnected, for this long.
#lease_seconds: 120
#lease_grace_seconds: 15

# How many of one user's simulated jobs run at a time; the default is two for each core.
#jobs_at_once: 4

# How long a finished job is kept.
#job_days: 14

# Shares jobs with other hosts through NATS JetStream. Only `nats` is needed, and `host` is usually
# the host's name. Needs a restart.
#farm:
#  nats: tls://nats.example.org:4222
#  credentials: /etc/mote/nats.creds
#  ca_file: /etc/mote/nats-ca.pem
#  name: mote
#  host: bench-1
#  redeliver_seconds: 15

# For the whole server. The two about logging in count for each client address.
#limits:
#  vms: 20000
#  connections: 20000
#  connections_before_login: 2048
#  failed_logins_per_minute: 60
#  build_ms: 5000
#  build_memory_bytes: 134217728

# For each student in a room, each room in all, and each other user. 0 is no limit.
#quotas:
#  student:
#    vms: 16
#    memory_bytes: 33554432
#    history_bytes: 4194304
#    stored_bytes: 16777216
#    instructions_per_second: 200000000
#    output_bytes_per_second: 1048576
#    requests_per_second: 500
#    connections: 8
#    boards: 1
#  room:
#    vms: 4000
#    memory_bytes: 4294967296
#    stored_bytes: 2147483648
#    users: 500
#  user:
#    vms: 2000
#    memory_bytes: 2147483648
#    history_bytes: 4194304
#    stored_bytes: 268435456
#    connections: 1000

# Boards to attach. Only `name` and `device` are needed.
#boards:
#  - name: nano-1
#    device: /dev/mote/usb-1-2
#    baud: 115200
#    driver: monitor
#    dtr: keep
#    tags: [nano]
