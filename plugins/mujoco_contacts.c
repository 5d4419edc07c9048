#include "mujoco_contacts.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if mjVERSION_HEADER >= 300
#define GEOMS_OF(contact)                                                                          \
  { (contact)->geom[0], (contact)->geom[1] }
#else
#define GEOMS_OF(contact)                                                                          \
  { (contact)->geom1, (contact)->geom2 }
#endif

// A body's name stands for all of its geoms.
static bool is_named(const mjModel *p, int geom, const char *name) {
  return *name && (strcmp(p->names + p->name_geomadr[geom], name) == 0 ||
                   strcmp(p->names + p->name_bodyadr[p->geom_bodyid[geom]], name) == 0);
}

static bool require_geom(const mjModel *p, const char *name, size_t pair, int side,
                         mabrrt_error *error) {
  for (int geom = 0; geom < p->ngeom; geom++) {
    if (is_named(p, geom, name)) {
      return true;
    }
  }
  snprintf(error->field, sizeof error->field, "/forbidden_contacts/%zu/%d", pair, side);
  snprintf(error->message, sizeof error->message,
           "the model has no geom of this name, and no such body with a geom");
  return false;
}

// Of two bodies that each stand for all that is welded to them. The world is nobody's parent here.
static bool is_parent(const mjModel *p, int parent, int child) {
  return parent != 0 && p->body_weldid[p->body_parentid[child]] == parent;
}

// MuJoCo's own filters, but for the model's `exclude` list.
static bool may_collide(const mjModel *p, int a, int b) {
  for (int i = 0; i < p->npair; i++) {
    if ((p->pair_geom1[i] == a && p->pair_geom2[i] == b) ||
        (p->pair_geom1[i] == b && p->pair_geom2[i] == a)) {
      return true;
    }
  }
  const int first = p->body_weldid[p->geom_bodyid[a]], second = p->body_weldid[p->geom_bodyid[b]];
  const bool are_joined = !(p->opt.disableflags & mjDSBL_FILTERPARENT) &&
                          (is_parent(p, first, second) || is_parent(p, second, first));
  return first != second && !are_joined &&
         (p->geom_contype[a] & p->geom_conaffinity[b] ||
          p->geom_contype[b] & p->geom_conaffinity[a]);
}

// Returns whether MuJoCo would ever report such a contact.
static bool forbid(bool *forbidden, const mjModel *p, mabrrt_link_pair names) {
  bool is_seen = false;
  for (int a = 0; a < p->ngeom; a++) {
    for (int b = 0; b < p->ngeom && is_named(p, a, names.first); b++) {
      if (is_named(p, b, names.second)) {
        forbidden[a * p->ngeom + b] = forbidden[b * p->ngeom + a] = true;
        is_seen = is_seen || may_collide(p, a, b);
      }
    }
  }
  return is_seen && !(p->opt.disableflags & (mjDSBL_CONTACT | mjDSBL_CONSTRAINT));
}

bool contacts_forbid(bool **forbidden, const mjModel *p, const mabrrt_plugin_request *request,
                     mabrrt_error *error) {
  for (size_t i = 0; i < request->forbidden_contact_count; i++) {
    const mabrrt_link_pair names = request->forbidden_contacts[i];
    if (!require_geom(p, names.first, i, 0, error) || !require_geom(p, names.second, i, 1, error)) {
      return false;
    }
    *forbidden = *forbidden ? *forbidden : calloc((size_t)p->ngeom, (size_t)p->ngeom);
    if (!*forbidden) {
      error->kind = MABRRT_ERROR_RESOURCES;
      return false;
    }
    if (!forbid(*forbidden, p, names)) {
      snprintf(error->field, sizeof error->field, "/forbidden_contacts/%zu", i);
      snprintf(error->message, sizeof error->message,
               "MuJoCo never tests these two for contact: they are welded or joined, or their "
               "contype and conaffinity do not match, or the model disables contacts");
      return false;
    }
  }
  return true;
}

double contacts_depth(const bool *forbidden, const mjModel *p, mjData *d) {
  mj_kinematics(p, d);
  mj_collision(p, d);
  double depth = -INFINITY;
  for (int i = 0; i < d->ncon; i++) {
    const mjContact *contact = &d->contact[i];
    const int geoms[] = GEOMS_OF(contact);
    if (geoms[0] >= 0 && geoms[1] >= 0 && forbidden[geoms[0] * p->ngeom + geoms[1]]) {
      depth = fmax(depth, fmax(contact->includemargin, 0) - contact->dist);
    }
  }
  return depth;
}
