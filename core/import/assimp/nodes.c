/// Turns assimp's meshes into shapes, and its tree of nodes into features.
#include "import/assimp/library.h"
#include "import/color.h"
#include "import/input/utf8.h"

#include <float.h>
#include <string.h>

typedef struct taken_mesh {
    sl_shape shape;
    double reach; ///< Its largest coordinate that went through a float.
} taken_mesh;

typedef struct walker {
    const sl_assimp_input *input;
    const struct aiScene *scene;
    sl_assembly *assembly;
    sl_assimp_facts *facts;
    SL_ARRAY(taken_mesh) meshes;
    sl_bytes attributes;
} walker;

static double largest_part(sl_vec3 v) {
    return sl_max(fabs(v.x), sl_max(fabs(v.y), fabs(v.z)));
}

static double stretch_of(const sl_affine *map) {
    return sl_max(sl_vec3_length(map->x), sl_max(sl_vec3_length(map->y), sl_vec3_length(map->z)));
}

static bool take_points(walker *self, const struct aiMesh *mesh, double *reach) {
    const sl_vec3s *kept = &self->input->points;
    for (unsigned i = 0; i < mesh->mNumVertices; i++) {
        sl_vec3 point = {mesh->mVertices[i].x, mesh->mVertices[i].y, mesh->mVertices[i].z};
        double number = point.x + point.y * SL_KEPT_POINT_BASE;
        if (point.z == SL_KEPT_POINT_MARK && number >= 0 && number < (double)kept->count) {
            point = kept->items[(size_t)number];
        } else {
            *reach = sl_max(*reach, largest_part(point));
        }
        const struct aiColor4D *tint = mesh->mColors[0] ? &mesh->mColors[0][i] : NULL;
        uint32_t color = tint ? sl_color_from_parts((double[]){tint->r, tint->g, tint->b}, 1) : 0;
        if (!sl_assembly_add_point(self->assembly, point, color)) {
            return false;
        }
    }
    return true;
}

static bool same_place(const struct aiMesh *mesh, unsigned a, unsigned b) {
    const struct aiVector3D *at = mesh->mVertices;
    return at[a].x == at[b].x && at[a].y == at[b].y && at[a].z == at[b].z;
}

/// assimp has no holes, so an importer ends each ring of such a polygon with its first corner
/// twice more.
static bool take_face(walker *self, const struct aiMesh *mesh, const struct aiFace *face,
                      uint32_t first_point) {
    const unsigned *corners = face->mIndices;
    const struct aiVector3D *uvs = mesh->mTextureCoords[0];
    unsigned start = 0;
    for (unsigned i = 0; i < face->mNumIndices; i++) {
        if (i >= start + 3 && i + 2 < face->mNumIndices &&
            same_place(mesh, corners[start], corners[i]) &&
            same_place(mesh, corners[start], corners[i + 1])) {
            if (!sl_assembly_end_ring(self->assembly, start > 0, 0)) {
                return false;
            }
            start = i += 2;
        }
        sl_vec2 uv = uvs ? (sl_vec2){uvs[corners[i]].x, uvs[corners[i]].y} : (sl_vec2){0, 0};
        if (!sl_assembly_add_corner(self->assembly, first_point + corners[i], uvs ? &uv : NULL)) {
            return false;
        }
    }
    return sl_assembly_end_ring(self->assembly, start > 0, 0);
}

static bool take_mesh(walker *self, const struct aiMesh *mesh) {
    taken_mesh taken = {.shape.first = (uint32_t)self->assembly->rings.count};
    uint32_t first_point = (uint32_t)self->assembly->points.count;
    bool ok = take_points(self, mesh, &taken.reach);
    for (unsigned i = 0; ok && i < mesh->mNumFaces; i++) {
        if (mesh->mFaces[i].mNumIndices < 3) {
            self->facts->lines_and_points++;
        } else {
            ok = take_face(self, mesh, &mesh->mFaces[i], first_point);
        }
    }
    taken.shape.end = (uint32_t)self->assembly->rings.count;
    return ok && SL_PUSH(&self->meshes, taken);
}

static const sl_kept_node *find_kept(const walker *self, const struct aiNode *node) {
    size_t number =
        node->mName.data[0] == '#' ? strtoull(node->mName.data + 1, NULL, 10) : SIZE_MAX;
    return number < self->input->nodes.count ? &self->input->nodes.items[number] : NULL;
}

/// Nodes that assimp makes up have a dollar sign or an angle bracket.
static const char *name_of(const walker *self, const struct aiNode *node) {
    const sl_kept_node *kept = find_kept(self, node);
    if (kept) {
        return (const char *)self->input->names.items + kept->name;
    }
    const char *name = node->mName.data;
    bool made_up = !node->mParent || strstr(name, "$AssimpFbx$") || strchr("$<", name[0]);
    return made_up ? "" : name;
}

static bool end_feature(walker *self, const char *name, const char *parent) {
    static const char KEY[] = "{\"parent\":";
    sl_bytes *json = &self->attributes;
    json->count = 0;
    return (!*parent ||
            (sl_bytes_append(json, KEY, strlen(KEY)) &&
             sl_append_json_string(json, parent, strlen(parent)) && SL_PUSH(json, '}'))) &&
           SL_PUSH(json, 0) &&
           sl_assembly_end_feature(self->assembly, name, (const char *)json->items, 0);
}

/// `reach` is the largest offset above this node that went through a float.
static bool take_node(walker *self, const struct aiNode *node, sl_affine above, double reach,
                      const char *parent) {
    const sl_kept_node *kept = find_kept(self, node);
    const struct aiMatrix4x4 *m = &node->mTransformation;
    sl_affine own = {
        {m->a1, m->b1, m->c1}, {m->a2, m->b2, m->c2}, {m->a3, m->b3, m->c3}, {m->a4, m->b4, m->c4}};
    sl_affine whole = sl_affine_compose(above, kept ? kept->transform : own);
    reach = sl_max(reach, largest_part(own.origin) * stretch_of(&above));
    const char *name = name_of(self, node);
    size_t parts_before = self->assembly->parts.count;
    bool ok = true;
    for (unsigned i = 0; ok && i < node->mNumMeshes; i++) {
        const taken_mesh *mesh = &self->meshes.items[node->mMeshes[i]];
        sl_part part = {mesh->shape, self->scene->mMeshes[node->mMeshes[i]]->mMaterialIndex, whole};
        double rounding = sl_max(reach, mesh->reach * stretch_of(&whole)) * FLT_EPSILON / 2;
        self->facts->rounding = sl_max(self->facts->rounding, rounding);
        ok = mesh->shape.first == mesh->shape.end || SL_PUSH(&self->assembly->parts, part);
    }
    ok = ok && (self->assembly->parts.count == parts_before || end_feature(self, name, parent));
    for (unsigned i = 0; ok && i < node->mNumChildren; i++) {
        ok = take_node(self, node->mChildren[i], whole, reach, *name ? name : parent);
    }
    return ok;
}

static double setting(const struct aiScene *scene, const char *key, double otherwise) {
    const struct aiMetadata *all = scene->mMetaData;
    for (unsigned i = 0; all && i < all->mNumProperties; i++) {
        const struct aiMetadataEntry *entry = &all->mValues[i];
        if (strcmp(all->mKeys[i].data, key) == 0) {
            return entry->mType == AI_INT32    ? (double)*(const int32_t *)entry->mData
                   : entry->mType == AI_FLOAT  ? (double)*(const float *)entry->mData
                   : entry->mType == AI_DOUBLE ? *(const double *)entry->mData
                                               : otherwise;
        }
    }
    return otherwise;
}

/// FBX names the axes that point right, towards the viewer and up, and gives its unit in
/// centimetres. assimp passes these on without applying them.
static sl_model_frame frame_of(const struct aiScene *scene) {
    static const struct {
        const char *axis;
        const char *sign;
        sl_vec3 direction;
    } ROLES[] = {{"CoordAxis", "CoordAxisSign", {1, 0, 0}},
                 {"FrontAxis", "FrontAxisSign", {0, -1, 0}},
                 {"UpAxis", "UpAxisSign", {0, 0, 1}}};
    sl_model_frame frame = sl_plain_frame();
    double unit_cm = setting(scene, "UnitScaleFactor", NAN);
    if (isnan(unit_cm)) {
        return frame;
    }
    // Undoes the rounding of 2.54 or 0.1 to a float.
    char digits[32];
    snprintf(digits, sizeof digits, "%.7g", unit_cm);
    frame.unit_m = strtod(digits, NULL) / 100;
    sl_vec3 axes[3] = {{0}};
    unsigned named = 0;
    for (size_t i = 0; i < SL_LENGTH(ROLES); i++) {
        int axis = (int)sl_clamp(setting(scene, ROLES[i].axis, 0), 0, 2);
        axes[axis] =
            sl_vec3_scale(ROLES[i].direction, copysign(1, setting(scene, ROLES[i].sign, 1)));
        named |= 1U << axis;
    }
    frame.to_z_up = named == 7 ? (sl_affine){axes[0], axes[1], axes[2], {0, 0, 0}}
                    : setting(scene, "UpAxis", 1) == 2 ? sl_affine_identity()
                                                       : sl_affine_y_up();
    return frame;
}

bool sl_assimp_take_nodes(const sl_assimp_input *input, const struct aiScene *scene,
                          sl_assimp_model *model) {
    walker self = {input, scene, &model->assembly, model->facts.items, {0}, {0}};
    self.facts->frame = frame_of(scene);
    bool ok = SL_RESERVE(&self.meshes, scene->mNumMeshes + 1UL);
    for (unsigned i = 0; ok && i < scene->mNumMeshes; i++) {
        ok = take_mesh(&self, scene->mMeshes[i]);
    }
    ok = ok && take_node(&self, scene->mRootNode, sl_affine_identity(), 0, "");
    SL_RELEASE(&self.meshes);
    SL_RELEASE(&self.attributes);
    return ok;
}
