/* A node in the manner of rmw_cyclonedds. README.md describes it. */
#include <dds/dds.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "conventions.h"
#include "types.h"

#define MAX_MATCHES 64
#define ID_SIZE 128

static dds_entity_t participant, joints_in, joints_out, images, requests, replies, graph_in, closing;
static bool jazzy;

static dds_entity_t endpoint(bool writes, const char *name, const char *type, const dds_topic_descriptor_t *layout, const char *user_data) {
  dds_topic_descriptor_t named = *layout;
  named.m_typename = type;
  dds_entity_t topic = dds_create_topic(participant, &named, name, NULL, NULL);
  bool graph = strcmp(name, GRAPH_TOPIC) == 0;
  dds_qos_t *qos = dds_create_qos();
  dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, DDS_INFINITY);
  dds_qset_writer_data_lifecycle(qos, false);
  dds_qset_history(qos, graph && !writes ? DDS_HISTORY_KEEP_ALL : DDS_HISTORY_KEEP_LAST, graph ? 1 : 10);
  dds_qset_durability(qos, graph ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
  if (graph) dds_qset_ignorelocal(qos, DDS_IGNORELOCAL_PARTICIPANT);
  dds_qset_userdata(qos, user_data, strlen(user_data));
  dds_entity_t entity = (writes ? dds_create_writer : dds_create_reader)(participant, topic, qos, NULL);
  dds_delete_qos(qos);
  if (entity < 0) {
    fprintf(stderr, "%s: %s\n", name, dds_strretcode(entity));
    exit(1);
  }
  return entity;
}

/* Copies "key=value" out of an endpoint's USER_DATA, or nothing, and frees the endpoint. */
static void id_of(dds_builtintopic_endpoint_t *remote, const char *key, char *id) {
  char *text = NULL;
  size_t size = 0;
  id[0] = 0;
  if (!remote) return;
  dds_qget_userdata(remote->qos, (void **)&text, &size);
  const char *start = text ? strstr(text, key) : NULL;
  if (start) snprintf(id, ID_SIZE, "%.*s", (int)strcspn(start, ";"), start);
  dds_free(text);
  dds_builtintopic_free_endpoint(remote);
}

static bool has_reader(dds_entity_t writer, const char *key, const char *wanted) {
  dds_instance_handle_t handles[MAX_MATCHES];
  int count = dds_get_matched_subscriptions(writer, handles, MAX_MATCHES);
  for (int i = 0; i < count && i < MAX_MATCHES; i++) {
    char id[ID_SIZE];
    id_of(dds_get_matched_subscription_data(writer, handles[i]), key, id);
    if (strcmp(id, wanted) == 0) return true;
  }
  return false;
}

static bool server_available(dds_entity_t writer, dds_entity_t reader) {
  dds_instance_handle_t handles[MAX_MATCHES];
  int count = dds_get_matched_publications(reader, handles, MAX_MATCHES);
  for (int i = 0; i < count && i < MAX_MATCHES; i++) {
    char id[ID_SIZE];
    id_of(dds_get_matched_publication_data(reader, handles[i]), "serviceid=", id);
    if (has_reader(writer, "serviceid=", id)) return true;
  }
  return false;
}

static void create_pair(bool serves, const char *service, dds_entity_t *reader, dds_entity_t *writer) {
  static unsigned pairs;
  char request[300], reply[300], id[ID_SIZE];
  dds_guid_t guid;
  dds_get_guid(participant, &guid);
  int length = sprintf(id, serves ? "serviceid=" : "clientid=");
  for (int i = 0; i < 12; i++) length += sprintf(id + length, "%x.", guid.v[i]);
  sprintf(id + length, "0.0.0.%x;", ++pairs);
  sprintf(request, "rq%sRequest", service);
  sprintf(reply, "rr%sReply", service);
  *(serves ? reader : writer) = endpoint(!serves, request, REQUEST_TYPE, &ros_Request_desc, id);
  *(serves ? writer : reader) = endpoint(serves, reply, RESPONSE_TYPE, &ros_Response_desc, id);
}

static void call(const char *service, int64_t a, int64_t b) {
  static int64_t number;
  dds_entity_t reader, writer;
  create_pair(false, service, &reader, &writer);
  ros_Request request = {.number = ++number, .a = a, .b = b};
  dds_get_instance_handle(writer, &request.client);
  bool sent = false, answered = false;
  for (int waited = 0; waited < PATIENCE_MS && !answered; waited++) {
    if (!sent && server_available(writer, reader)) sent = dds_write(writer, &request) == 0;
    ros_Response response;
    void *sample = &response;
    dds_sample_info_t info;
    if (dds_take(reader, &sample, &info, 1, 1) == 1 && info.valid_data) {
      answered = response.client == request.client && response.number == request.number;
      if (answered) printf("sum %" PRId64 "\n", response.sum);
    }
    dds_sleepfor(DDS_MSECS(1));
  }
  if (!answered) puts("no reply");
  dds_delete(writer);
  dds_delete(reader);
}

static void on_request(const ros_Request *request, const dds_sample_info_t *info) {
  char client[ID_SIZE];
  id_of(dds_get_matched_publication_data(requests, info->publication_handle), "clientid=", client);
  for (int waited = 0; client[0] && !has_reader(replies, "clientid=", client); waited++) {
    if (waited == REPLY_WAIT_MS) return;
    dds_sleepfor(DDS_MSECS(1));
  }
  printf("served %" PRId64 " %" PRId64 "\n", request->a, request->b);
  dds_write(replies, &(ros_Response){request->client, request->number, request->a + request->b});
}

static void on_joints(ros_JointState *joints) {
  flockfile(stdout);
  printf("joints %s", joints->header.frame_id);
  for (uint32_t i = 0; i < joints->name._length && i < joints->position._length; i++) {
    printf(" %s=%g", joints->name._buffer[i], joints->position._buffer[i]);
    joints->position._buffer[i] *= 2;
  }
  puts("");
  funlockfile(stdout);
  dds_write(joints_out, joints);
}

static void on_image(const ros_Image *image) {
  printf("image %u %u %u %u\n", image->width, image->height, image->data._length, checksum(image->data._buffer, image->data._length));
}

#define PRINT_NODES(Info, sample)                                                             \
  for (uint32_t n = 0; n < ((Info *)sample)->nodes._length; n++) {                            \
    __auto_type node = &((Info *)sample)->nodes._buffer[n];                                   \
    printf("node %s %s %u %u\n", node->space, node->name, node->readers._length, node->writers._length); \
  }

static void *spin(void *unused) {
  dds_entity_t readers[] = {joints_in, images, requests, graph_in};
  dds_entity_t waitset = dds_create_waitset(participant);
  for (int i = 0; i < 4; i++) dds_waitset_attach(waitset, dds_create_readcondition(readers[i], DDS_ANY_STATE), 0);
  dds_waitset_attach(waitset, closing, 0);
  while (dds_waitset_wait(waitset, NULL, 0, DDS_INFINITY) > 0 && !dds_triggered(closing)) {
    for (int i = 0; i < 4; i++) {
      void *sample = NULL;
      dds_sample_info_t info;
      if (dds_take(readers[i], &sample, &info, 1, 1) != 1) continue;
      if (!info.valid_data) {
      } else if (readers[i] == joints_in) on_joints(sample);
      else if (readers[i] == images) on_image(sample);
      else if (readers[i] == requests) on_request(sample, &info);
      else if (jazzy) {
        PRINT_NODES(ros_ShortInfo, sample)
      } else {
        PRINT_NODES(ros_LongInfo, sample)
      }
      dds_return_loan(readers[i], &sample, 1);
    }
  }
  return unused;
}

#define ANNOUNCE(Gid, Node, Info)                                                             \
  {                                                                                           \
    Gid gids[6] = {0};                                                                        \
    for (int i = 0; i < 6; i++) dds_get_guid(entities[i], (dds_guid_t *)gids[i].data);        \
    Node node = {"/", name, {._length = 3, ._buffer = gids + 1}, {._length = 2, ._buffer = gids + 4}}; \
    dds_write(graph_out, &(Info){gids[0], {._length = 1, ._buffer = &node}});                 \
  }

static void announce(char *name) {
  const dds_topic_descriptor_t *layout = jazzy ? &ros_ShortInfo_desc : &ros_LongInfo_desc;
  dds_entity_t graph_out = endpoint(true, GRAPH_TOPIC, GRAPH_TYPE, layout, jazzy ? GRAPH_HASH : "");
  graph_in = endpoint(false, GRAPH_TOPIC, GRAPH_TYPE, layout, jazzy ? GRAPH_HASH : "");
  dds_entity_t entities[] = {participant, joints_in, images, requests, joints_out, replies};
  if (jazzy) ANNOUNCE(ros_ShortGid, ros_ShortNode, ros_ShortInfo)
  else ANNOUNCE(ros_LongGid, ros_LongNode, ros_LongInfo)
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  setvbuf(stdout, NULL, _IOLBF, 0);
  jazzy = strcmp(argv[3], "jazzy") == 0;
  dds_qos_t *qos = dds_create_qos();
  dds_qset_userdata(qos, "enclave=/;", 10);
  participant = dds_create_participant(atoi(argv[1]), qos, NULL);

  char name[256], line[512];
  sprintf(name, "rt/%.64s/in", argv[2]);
  joints_in = endpoint(false, name, JOINTS_TYPE, &ros_JointState_desc, "");
  sprintf(name, "rt/%.64s/out", argv[2]);
  joints_out = endpoint(true, name, JOINTS_TYPE, &ros_JointState_desc, "");
  images = endpoint(false, "rt/image", IMAGE_TYPE, &ros_Image_desc, "");
  sprintf(name, "/%.64s/add", argv[2]);
  create_pair(true, name, &requests, &replies);
  announce(argv[2]);

  closing = dds_create_guardcondition(participant);
  pthread_t thread;
  pthread_create(&thread, NULL, spin, NULL);
  puts("ready");
  int64_t a, b;
  while (fgets(line, sizeof line, stdin)) {
    if (sscanf(line, "call %255s %" SCNd64 " %" SCNd64, name, &a, &b) == 3) call(name, a, b);
  }
  /* Deletion frees the samples that the thread has on loan. */
  dds_set_guardcondition(closing, true);
  pthread_join(thread, NULL);
  return dds_delete(participant) < 0;
}
