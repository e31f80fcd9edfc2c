/* The test peer on Cyclone DDS; see ../README.md. */
#include <dds/dds.h>
#include <dds/version.h>
#include "protocol.h"
#include "types.h"

static int shapes;

static dds_return_t check(dds_return_t result) {
  if (result < 0) fail(dds_strretcode(result));
  return result;
}

static dds_qos_t *make_qos(void) {
  dds_qos_t *qos = dds_create_qos();
  int best_effort = setting_is("reliability", "best-effort");
  dds_qset_reliability(qos, best_effort ? DDS_RELIABILITY_BEST_EFFORT : DDS_RELIABILITY_RELIABLE,
                       DDS_SECS(BLOCKING_SECONDS));
  dds_history_kind_t history = setting("history") ? DDS_HISTORY_KEEP_LAST : DDS_HISTORY_KEEP_ALL;
  dds_qset_history(qos, history, number("history"));
  if (setting("durability") && !setting_is("durability", "volatile")) {
    dds_qset_durability(qos, setting_is("durability", "persistent")  ? DDS_DURABILITY_PERSISTENT
                             : setting_is("durability", "transient") ? DDS_DURABILITY_TRANSIENT
                                                                     : DDS_DURABILITY_TRANSIENT_LOCAL);
    /* Cyclone sizes the history for late joiners by this policy. */
    dds_qset_durability_service(qos, 0, history, number("history"), -1, -1, -1);
  }
  if (setting("partition")) dds_qset_partition1(qos, setting("partition"));
  if (setting("deadline")) dds_qset_deadline(qos, DDS_MSECS(number("deadline")));
  dds_qset_liveliness(qos, liveliness_kind(), setting("lease") ? DDS_MSECS(number("lease")) : DDS_INFINITY);
  if (setting("strength")) {
    dds_qset_ownership(qos, DDS_OWNERSHIP_EXCLUSIVE);
    dds_qset_ownership_strength(qos, number("strength"));
  }
  dds_qset_writer_data_lifecycle(qos, false);
  return qos;
}

/* Cyclone has no SQL filter, so its reader filters by itself. */
static bool passes(const void *sample, void *unused) { return ((const ShapeType *)sample)->x >= number("minX"); }

static void on_data(dds_entity_t reader, void *unused) {
  void *sample = NULL;
  dds_sample_info_t info;
  for (; check(dds_take(reader, &sample, &info, 1, 1)) > 0; sample = NULL) {
    const ShapeType *shape = sample;
    const KeyedSeq *keyed = sample;
    if (info.valid_data && shapes) say("sample %s %d %d %d", shape->color, shape->x, shape->y, shape->shapesize);
    if (info.valid_data && !shapes)
      say_keyed_seq(keyed->keyval, keyed->seq, keyed->baggage._buffer, keyed->baggage._length);
    if (info.instance_state != DDS_IST_ALIVE) {
      const char *state = info.instance_state == DDS_IST_NOT_ALIVE_DISPOSED ? "disposed" : "no-writers";
      if (shapes) say("%s %s", state, shape->color);
      else say("%s %u", state, keyed->keyval);
    }
    dds_return_loan(reader, &sample, 1);
  }
}

#define REPORT(name, ...) \
  static void on_##name(dds_entity_t entity, const dds_##name##_status_t status, void *unused) { say(__VA_ARGS__); }
REPORT(publication_matched, "matched %u", status.current_count)
REPORT(subscription_matched, "matched %u", status.current_count)
REPORT(offered_incompatible_qos, "incompatible %u", status.last_policy_id)
REPORT(requested_incompatible_qos, "incompatible %u", status.last_policy_id)
REPORT(offered_deadline_missed, "deadline")
REPORT(requested_deadline_missed, "deadline")
REPORT(liveliness_changed, "alive %u", status.alive_count)

static dds_listener_t *make_listener(void) {
  dds_listener_t *listener = dds_create_listener(NULL);
  dds_lset_data_available(listener, on_data);
  dds_lset_publication_matched(listener, on_publication_matched);
  dds_lset_subscription_matched(listener, on_subscription_matched);
  dds_lset_offered_incompatible_qos(listener, on_offered_incompatible_qos);
  dds_lset_requested_incompatible_qos(listener, on_requested_incompatible_qos);
  dds_lset_offered_deadline_missed(listener, on_offered_deadline_missed);
  dds_lset_requested_deadline_missed(listener, on_requested_deadline_missed);
  dds_lset_liveliness_changed(listener, on_liveliness_changed);
  return listener;
}

static void obey(dds_entity_t writer, const Command *command) {
  const int *n = command->numbers;
  ShapeType shape = {.x = n[0], .y = n[1], .shapesize = n[2]};
  strcpy(shape.color, command->key);
  KeyedSeq keyed = {.keyval = atoi(command->key), .seq = n[0]};
  if (!shapes) {
    keyed.baggage._buffer = malloc(n[1] + 1);
    keyed.baggage._length = n[1];
    for (int i = 0; i < n[1]; i++) keyed.baggage._buffer[i] = baggage_byte(keyed.seq, i);
  }
  const void *sample = shapes ? (void *)&shape : (void *)&keyed;

  if (verb_is(command, "write")) check(dds_write(writer, sample));
  else if (verb_is(command, "dispose")) check(dds_dispose(writer, sample));
  else if (verb_is(command, "unregister")) check(dds_unregister_instance(writer, sample));
  else if (verb_is(command, "assert")) check(dds_assert_liveliness(writer));
  else if (verb_is(command, "flush")) check(dds_wait_for_acks(writer, DDS_SECS(BLOCKING_SECONDS))), say("flushed");
  else fail("unknown command");
  free(keyed.baggage._buffer);
}

int main(int argc, char **argv) {
  read_arguments(argc, argv, DDS_VERSION);
  shapes = !setting_is("type", "KeyedSeq");
  dds_entity_t participant = check(dds_create_participant(number("domain"), NULL, NULL));
  dds_entity_t topic =
      check(dds_create_topic(participant, shapes ? &ShapeType_desc : &KeyedSeq_desc, topic_name(), NULL, NULL));
  if (setting("minX")) check(dds_set_topic_filter_and_arg(topic, passes, NULL));
  dds_entity_t endpoint =
      check((is_publisher() ? dds_create_writer : dds_create_reader)(participant, topic, make_qos(), make_listener()));
  say("ready");
  for (Command command; read_command(&command);) obey(endpoint, &command);
  /* This waits for a running listener, whose calls would fail once deletion begins. */
  check(dds_set_listener(endpoint, NULL));
  check(dds_delete(participant));
  return 0;
}
