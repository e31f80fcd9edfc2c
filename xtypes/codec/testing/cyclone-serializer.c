/*
 * Cyclone DDS's serializer as a filter. Each input line is "TYPE REPRESENTATION KIND HEX": an index into
 * `descriptors`, 0 or 2, `data` or `key`, and a payload. The payload is read into a C sample, and the answer
 * is that sample's payload in hex, with its key-only payload and key hash if it has keys; or `refused` or
 * `unsupported`.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dds/dds.h"
#include "dds/ddsi/ddsi_keyhash.h"
#include "dds/ddsi/ddsi_serdata.h"
#include "descriptors.h"

#define TYPES (sizeof descriptors / sizeof *descriptors)

static void print_hex(const unsigned char *bytes, size_t size) {
  for (size_t i = 0; i < size; i++) printf("%02x", bytes[i]);
  putchar(' ');
}

static void print_payload(const struct ddsi_serdata *data) {
  size_t size = (ddsi_serdata_size(data) + 3) & ~3u;
  unsigned char *bytes = malloc(size);
  ddsi_serdata_to_ser(data, 0, size, bytes);
  print_hex(bytes, size);
  free(bytes);
}

static const struct ddsi_sertype *sertype(dds_entity_t participant, int index, int representation) {
  static const struct ddsi_sertype *known[TYPES][3];
  if (known[index][representation]) return known[index][representation];
  char name[32];
  snprintf(name, sizeof name, "topic_%d_%d", index, representation);
  dds_qos_t *qos = dds_create_qos();
  dds_qset_data_representation(qos, 1, (dds_data_representation_id_t[]){representation});
  dds_entity_t topic = dds_create_topic(participant, descriptors[index], name, qos, NULL);
  dds_entity_t writer = topic < 0 ? topic : dds_create_writer(participant, topic, qos, NULL);
  dds_delete_qos(qos);
  if (writer > 0) dds_get_entity_sertype(writer, &known[index][representation]);
  return known[index][representation];
}

static void answer(const struct ddsi_sertype *type, int index, enum ddsi_serdata_kind kind, char *hex) {
  size_t size = strlen(hex) / 2;
  for (size_t i = 0; i < size; i++) hex[i] = (char)strtol((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
  ddsrt_iovec_t payload = {.iov_base = hex, .iov_len = size};
  struct ddsi_serdata *received = ddsi_serdata_from_ser_iov(type, kind, 1, &payload, size);
  void *sample = calloc(1, descriptors[index]->m_size);
  bool read = received && ddsi_serdata_to_sample(received, sample, NULL, NULL);
  struct ddsi_serdata *data = read ? ddsi_serdata_from_sample(type, kind, sample) : NULL;
  if (!data) {
    printf("refused");
    return;
  }
  print_payload(data);
  if (descriptors[index]->m_nkeys == 0) return;
  struct ddsi_keyhash hash;
  ddsi_serdata_get_keyhash(data, &hash, false);
  print_payload(ddsi_serdata_from_sample(type, SDK_KEY, sample));
  print_hex(hash.value, sizeof hash.value);
}

int main(void) {
  dds_entity_t participant = dds_create_participant(0, NULL, NULL);
  int index, representation;
  char kind[8], *hex;
  while (participant > 0 && scanf("%d %d %7s %ms", &index, &representation, kind, &hex) == 4) {
    const struct ddsi_sertype *type = sertype(participant, index, representation);
    if (type) answer(type, index, strcmp(kind, "key") == 0 ? SDK_KEY : SDK_DATA, hex);
    else printf("unsupported");
    putchar('\n');
    fflush(stdout);
    free(hex);
  }
  return participant < 0;
}
