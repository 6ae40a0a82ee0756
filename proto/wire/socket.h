/* Raw nanomsg sockets, set up the same way at both ends. Nothing here blocks. */
#pragma once

#include "proto/address.h"
#include "proto/wire/frame.h"

/* What nanomsg adds on TCP: each way once for a connection, and a length and an id for each message. */
enum { SOCKET_GREETING_BYTES = 8, SOCKET_MESSAGE_BYTES = 8 + 4 };

/* nanomsg's routing header: on a REQ socket the request id, on a REP socket the connection and then that id.
 */
typedef struct {
    uint32_t words[2];
    size_t count;
} SocketHeader;

/* Both take a numeric address, and return -1 with errno set on failure. */
int socket_dial(const Address *address);
int socket_listen(const Address *address);

/* A descriptor that polls readable when NN_RCVFD or NN_SNDFD, as `which` says, is ready. */
int socket_descriptor(int socket, int which);

bool socket_send(int socket, const SocketHeader *header, Frame frame);

/* False when nothing waits. The frame is given back with socket_release(). A header of more than two words
 * comes back empty. */
bool socket_receive(int socket, SocketHeader *header, Frame *frame);
void socket_release(Frame *frame);

/* Each socket takes three descriptors. */
void socket_raise_descriptor_limit(void);
