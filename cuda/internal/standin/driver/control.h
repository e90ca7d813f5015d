// What tests can ask of the stand-in, beyond the driver's interface.
#pragma once
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// Lets `skip` calls of the named function through, and fails the next `times` with the named error.
void standin_fail(const char* function, long skip, long times, const char* error);
// Sets the size of each device's memory.
void standin_set_memory(size_t bytes);
void standin_drop_barrier(const char* purpose);
// Undoes the three above.
void standin_reset(void);

// The calls of a function so far, in contexts of one device, or of any if device is negative.
long standin_calls(const char* function, int device);
long standin_live_contexts(void);
long standin_live_allocations(void);
// Describes the latest fault, and forgets it.
const char* standin_take_fault(void);

#ifdef __cplusplus
}
#endif
