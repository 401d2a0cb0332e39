{
  "targets": [
    {
      "target_name": "tipring",
      "sources": [
        "src/addon.cc",
        "src/dsp.cc",
        "src/media_thread.cc",
        "src/receiver.cc",
        "src/ring.cc",
        "src/sender.cc",
        "src/udp.cc",
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-std=c++17", "-Wall", "-Wextra", "-fvisibility=hidden"],
      # Relative to build/, where make runs, so that the checkout's path may hold spaces.
      "libraries": ["../../target/release/libtipring_ffi.a"],
      "ldflags": ["-Wl,--exclude-libs,ALL", "-Wl,--gc-sections"],
    }
  ]
}
