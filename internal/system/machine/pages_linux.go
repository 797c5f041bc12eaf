package machine

import (
	"syscall"
	"unsafe"
)

// PreferHugePages asks the kernel to back a large new array with huge pages. Filling it then takes a page fault for every
// 2 MB and not for every 4 KB, which in a virtual machine is most of the time of reading a large table.
func PreferHugePages(values []float64) {
	const leastBytes = 64 << 20 // Go aligns such an array to a page
	if bytes := 8 * cap(values); bytes >= leastBytes {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), bytes)
		_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) // It is only a hint.
	}
}
