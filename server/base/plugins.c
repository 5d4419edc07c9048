#include "base/plugins.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define SUFFIX ".so"

static int is_plugin_file(const struct dirent *file) {
  const char *suffix = strrchr(file->d_name, '.');
  return file->d_name[0] != '.' && suffix && strcmp(suffix, SUFFIX) == 0;
}

// Returns NULL after adding the reason to `error`.
static const mabrrt_plugin *open_entry(const char *path, struct text *error) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) {
    text_printf(error, "the plug-in %s does not load: %s", path, dlerror());
    return NULL;
  }
  const mabrrt_plugin *entry = dlsym(library, "mabrrt_plugin_entry");
  if (!entry) {
    text_printf(error, "the plug-in %s does not export mabrrt_plugin_entry", path);
  } else if (entry->version < 1 || entry->version > MABRRT_PLUGIN_VERSION) {
    text_printf(error,
                "the plug-in %s is for version %d of the interface, and this daemon has 1 to %d",
                path, entry->version, MABRRT_PLUGIN_VERSION);
  } else if (!entry->create || !entry->step) {
    text_printf(error, "the plug-in %s has no %s function", path, entry->step ? "create" : "step");
  } else {
    return entry;
  }
  return NULL;
}

const mabrrt_plugin *plugins_open(const char *folder, const char *name, struct text *error) {
  struct text path = {0};
  text_printf(&path, "%s/%s" SUFFIX, folder, name);
  const mabrrt_plugin *entry = open_entry(path.bytes, error);
  text_free(&path);
  return entry;
}

static bool add_plugin(struct plugins *plugins, const char *file_name, plugin_opener *open,
                       void *context, struct text *error) {
  size_t length = strlen(file_name) - strlen(SUFFIX);
  char *name = arena_zeroed(&plugins->arena, length + 1, 1);
  snprintf(name, length + 1, "%s", file_name);
  const mabrrt_plugin *entry = open(plugins, name, context, error);
  if (entry) {
    plugins->names[plugins->count] = name;
    plugins->entries[plugins->count++] = entry;
  }
  return entry != NULL;
}

bool plugins_load_with(struct plugins *plugins, const char *folder, plugin_opener *open,
                       void *context, struct text *error) {
  struct dirent **files;
  int found = scandir(folder, &files, is_plugin_file, alphasort);
  if (found < 0) {
    text_printf(error, "cannot read the plug-in folder %s: %s", folder, strerror(errno));
    return false;
  }
  size_t count = (size_t)found;
  plugins->folder = arena_string(&plugins->arena, folder);
  plugins->names = arena_zeroed(&plugins->arena, count + 1, sizeof *plugins->names);
  plugins->entries = arena_zeroed(&plugins->arena, count, sizeof(const mabrrt_plugin *));

  bool is_sound = true;
  for (size_t i = 0; i < count; i++) {
    is_sound = is_sound && add_plugin(plugins, files[i]->d_name, open, context, error);
    free(files[i]);
  }
  free(files);
  return is_sound;
}

static const mabrrt_plugin *open_here(struct plugins *plugins, const char *name, void *unused,
                                      struct text *error) {
  (void)unused;
  return plugins_open(plugins->folder, name, error);
}

bool plugins_load(struct plugins *plugins, const char *folder, struct text *error) {
  return plugins_load_with(plugins, folder, open_here, NULL, error);
}

void plugins_bind(const struct plugins *plugins, size_t index, struct arena *arena,
                  mabrrt_system_spec *spec) {
  const size_t size = strlen(plugins->folder) + 1;
  struct plugin_binding *binding = arena_zeroed(arena, 1, sizeof *binding + size);
  spec->plugin = binding->entry = plugins->entries[index];
  spec->plugin_folder = memcpy(binding->folder, plugins->folder, size);
}

struct plugin_binding *plugins_binding_of(const char *folder) {
  return (void *)(folder - offsetof(struct plugin_binding, folder));
}

static int is_visible(const struct dirent *file) {
  return file->d_name[0] != '.';
}

struct digest plugins_folder_digest(const struct plugins *plugins) {
  struct dirent **files = NULL;
  int count = plugins->folder ? scandir(plugins->folder, &files, is_visible, alphasort) : 0;
  struct text listing = {0};
  for (int i = 0; i < count; i++) {
    struct text path = {0};
    text_printf(&path, "%s/%s", plugins->folder, files[i]->d_name);
    struct stat facts;
    if (stat(path.bytes, &facts) == 0) {
      // The time of the last change of status, since a copy may keep that of the last write.
      text_printf(&listing, "%s/%lld/%lld.%ld/", files[i]->d_name, (long long)facts.st_size,
                  (long long)facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec);
    }
    text_free(&path);
    free(files[i]);
  }
  free(files);
  struct digest digest = digest_of("folder", listing.length ? listing.bytes : "", listing.length);
  text_free(&listing);
  return digest;
}

void plugins_free(struct plugins *plugins) {
  parent_close(plugins->parent);
  arena_free(&plugins->arena);
  *plugins = (struct plugins){0};
}
