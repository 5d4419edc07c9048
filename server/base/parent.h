// The way to the simulators of the program that started this daemon: two pipes that it left open.
// A call through pipes takes half as long as through a socket.
// A request can only pick one of them, by the handle that the program gave it.
//
// Threads take turns, and each sends a call and waits for its reply. Numbers are as the machine
// holds them: a header has 64-bit integers, and the rows are doubles.
//
//   call    handle, function, count, state size, control size; the states; the controls
//   reply   0, and the results; or the length of a message, and that message
//
// clients/python/src/mabrrt/callbacks.py is the other end.
#ifndef SERVER_BASE_PARENT_H
#define SERVER_BASE_PARENT_H

#include "mabrrt.h"

struct parent;

// NULL unless both are pipes. Closing it, which accepts NULL, leaves them open.
struct parent *parent_open(int calls, int replies);
void parent_close(struct parent *parent);

// The `call` of a `mabrrt_simulator` whose context is a parent.
bool parent_call(void *context, const mabrrt_simulator_call *call, mabrrt_error *error);

#endif
