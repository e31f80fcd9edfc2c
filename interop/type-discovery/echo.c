/*
 * echo DOMAIN TOPIC [TYPE]: writes each sample of TOPIC_in to TOPIC_out until its input ends.
 * Without TYPE it fetches the type of a writer of TOPIC_in. It prints "fetched NAME", "ready",
 * "refused POLICY_ID" and "echoed".
 */
#include <dds/dds.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if __has_include("common.h")
#include "common.h"
#define COMMON_TYPES                                                                                   \
  &both_Keyed_desc, &both_Enums_desc, &both_Bytes_desc, &both_Nested_desc, &both_Mutable_desc,         \
      &both_Unannotated_desc, &v1_Battery_desc, &v1_Config_desc, &v1_Odometer_desc, &v1_Motor_desc,    \
      &v2_Battery_desc, &v2_Config_desc, &both_Choice_desc,
#else
#define COMMON_TYPES
#endif
#if __has_include("recursive.h")
#include "recursive.h"
#define RECURSIVE_TYPES &tree_Node_desc, &tree_Disk_desc,
#else
#define RECURSIVE_TYPES
#endif

static const dds_topic_descriptor_t *const compiled[] = {COMMON_TYPES RECURSIVE_TYPES NULL};
static dds_entity_t writer;

static dds_entity_t checked(dds_entity_t result, const char *what) {
  if (result >= 0) return result;
  fprintf(stderr, "%s: %s\n", what, dds_strretcode(result));
  exit(1);
}

static const dds_topic_descriptor_t *compiled_type(const char *name) {
  for (size_t i = 0; compiled[i]; i++)
    if (strcmp(compiled[i]->m_typename, name) == 0) return compiled[i];
  checked(DDS_RETCODE_NOT_FOUND, name);
  return NULL;
}

static const dds_topic_descriptor_t *fetched_type(dds_entity_t participant, const char *topic) {
  dds_entity_t publications = dds_create_reader(participant, DDS_BUILTIN_TOPIC_DCPSPUBLICATION, NULL, NULL);
  dds_topic_descriptor_t *descriptor = NULL;
  while (!descriptor) {
    void *sample = NULL;
    dds_sample_info_t info;
    if (checked(dds_take(publications, &sample, &info, 1, 1), "take") == 0) {
      dds_sleepfor(DDS_MSECS(10));
      continue;
    }
    dds_builtintopic_endpoint_t *endpoint = sample;
    if (info.valid_data && strcmp(endpoint->topic_name, topic) == 0) {
      const dds_typeinfo_t *type = NULL;
      checked(dds_builtintopic_get_endpoint_type_info(endpoint, &type), "type information");
      checked(type ? 0 : DDS_RETCODE_NOT_FOUND, "type information");
      checked(dds_create_topic_descriptor(DDS_FIND_SCOPE_GLOBAL, participant, type, DDS_SECS(60), &descriptor),
              "fetching the type");
    }
    dds_return_loan(publications, &sample, 1);
  }
  printf("fetched %s\n", descriptor->m_typename);
  return descriptor;
}

static void on_data(dds_entity_t reader, void *unused) {
  void *sample = NULL;
  dds_sample_info_t info;
  for (; dds_take(reader, &sample, &info, 1, 1) == 1; sample = NULL) {
    if (info.valid_data) {
      checked(dds_write(writer, sample), "write");
      puts("echoed");
    }
    dds_return_loan(reader, &sample, 1);
  }
}

static void on_refused(dds_entity_t reader, const dds_requested_incompatible_qos_status_t status, void *unused) {
  printf("refused %u\n", status.last_policy_id);
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  setvbuf(stdout, NULL, _IOLBF, 0);
  char in[256], out[256];
  snprintf(in, sizeof in, "%s_in", argv[2]);
  snprintf(out, sizeof out, "%s_out", argv[2]);
  dds_entity_t participant = checked(dds_create_participant(atoi(argv[1]), NULL, NULL), "participant");
  /* A second participant shares the first one's discovery, and must not disturb it. */
  checked(dds_create_participant(atoi(argv[1]), NULL, NULL), "participant");
  const dds_topic_descriptor_t *type = argc > 3 ? compiled_type(argv[3]) : fetched_type(participant, in);

  dds_qos_t *qos = dds_create_qos();
  dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, DDS_SECS(10));
  dds_qset_durability(qos, DDS_DURABILITY_TRANSIENT_LOCAL);
  dds_listener_t *listener = dds_create_listener(NULL);
  dds_lset_data_available(listener, on_data);
  dds_lset_requested_incompatible_qos(listener, on_refused);
  dds_entity_t topic_in = checked(dds_create_topic(participant, type, in, NULL, NULL), "topic");
  dds_entity_t topic_out = checked(dds_create_topic(participant, type, out, NULL, NULL), "topic");
  writer = checked(dds_create_writer(participant, topic_out, qos, NULL), "writer");
  dds_entity_t reader = checked(dds_create_reader(participant, topic_in, qos, listener), "reader");
  puts("ready");

  while (getchar() != EOF) continue;
  /* This waits for a running listener, which needs the writer. */
  checked(dds_set_listener(reader, NULL), "listener");
  return dds_delete(DDS_CYCLONEDDS_HANDLE) < 0;
}
