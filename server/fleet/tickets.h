// The work queue on JetStream. A ticket says only that an API node has work of some kind; the
// worker that pulls it then calls that node, which picks the job whose turn it is. So priorities
// and cancels apply up to the last moment, and a ticket that is lost or doubled does no harm.
#ifndef SERVER_FLEET_TICKETS_H
#define SERVER_FLEET_TICKETS_H

#include "fleet/link.h"

// Work that needs one plug-in, or none.
struct kind {
  char name[24];
};

struct kind kind_of_plugin(const char *plugin);  // NULL for none
bool kind_equals(struct kind a, struct kind b);

// Makes the stream if it is missing, and notes in the link whether JetStream works.
bool tickets_check_stream(struct link *link);

// ---- For an API node ----------------------------------------------------------------------------

void tickets_issue(struct link *link, struct kind kind);

// Whether the stream certainly has none of this node's.
bool tickets_are_gone(struct link *link, struct kind kind);

enum presence {
  WORKER_PRESENT,
  WORKER_ABSENT,
  WORKER_UNKNOWN
};

// Whether any worker, busy or not, does this kind of work.
enum presence tickets_have_workers(struct link *link, struct kind kind);

// ---- For a worker -------------------------------------------------------------------------------

// While this lasts, `tickets_have_workers` finds us.
struct subscription *tickets_show_presence(struct connection *connection, struct kind kind);

// Where one thread pulls tickets of one kind. It sets the first two members, and zeroes the rest.
struct ticket_consumer {
  struct link *link;
  struct kind kind;
  struct connection *connection;
  struct subscription *inbox;
  char address[SUBJECT_SIZE];  // of the inbox
  double opened;
};

struct ticket {
  struct link *link;
  struct text reply_to;
  struct kind kind;
  char node[ID_SIZE];
};

void ticket_consumer_close(struct ticket_consumer *consumer);

// Waits for a few seconds at most. A ticket must go to one of the two functions below; if the
// worker dies first, JetStream gives it to another.
bool ticket_pull(struct ticket_consumer *consumer, struct ticket *ticket);
void ticket_use_up(struct ticket *ticket);
void ticket_pass_on(struct ticket *ticket, double delay_seconds);

#endif
