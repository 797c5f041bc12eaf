package main

import "os"

// lastCallSignals is empty, because the runtime turns a closed console into SIGTERM.
var lastCallSignals []os.Signal
