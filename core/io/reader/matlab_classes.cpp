#include <lacuna/io/reader/matlab_classes.h>

#include <hdf5.h>

#include <functional>
#include <string>

namespace lacuna {
namespace {

constexpr const char* attributeName = "MATLAB_class";

struct Handle {
    explicit Handle(hid_t id) : id(id) {}
    ~Handle() {
        if (id >= 0)
            H5Idec_ref(id);
    }
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;

    hid_t id;
};

/// Empty if it is as matio expects it.
std::string unendedClassOf(hid_t variable) {
    constexpr std::size_t longest = 64;
    const Handle attribute(H5Aopen(variable, attributeName, H5P_DEFAULT));
    const Handle type(H5Aget_type(attribute.id));
    const Handle space(H5Aget_space(attribute.id));
    if (H5Tget_class(type.id) != H5T_STRING || H5Sget_simple_extent_npoints(space.id) != 1)
        return {};
    std::string name(longest + 1, '\0');
    if (H5Tis_variable_str(type.id) > 0) {
        char* text = nullptr;
        name = H5Aread(attribute.id, type.id, &text) >= 0 && text != nullptr ? text : "";
        H5free_memory(text);
    } else if (H5Tget_strpad(type.id) != H5T_STR_NULLTERM && H5Tget_size(type.id) <= longest) {
        H5Aread(attribute.id, type.id, name.data());
    }
    return name.substr(0, name.find_first_of(std::string(" \0", 2)));
}

void forUnendedClasses(const char* path, unsigned access,
                       const std::function<void(hid_t, const std::string&)>& visit) {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    const Handle file(H5Fopen(path, access, H5P_DEFAULT));
    H5G_info_t root = {};
    H5Gget_info(file.id, &root);
    for (hsize_t index = 0; index < root.nlinks; ++index) {
        // Any other link might lead out of the file.
        if (H5L_info_t link = {};
            H5Lget_info_by_idx(file.id, ".", H5_INDEX_NAME, H5_ITER_INC, index, &link, H5P_DEFAULT) < 0)
            return;
        else if (link.type != H5L_TYPE_HARD)
            continue;
        const Handle variable(H5Oopen_by_idx(file.id, ".", H5_INDEX_NAME, H5_ITER_INC, index, H5P_DEFAULT));
        if (const std::string name = unendedClassOf(variable.id); !name.empty())
            visit(variable.id, name);
    }
}

} // namespace

bool hasUnendedClassNames(const char* path) {
    bool found = false;
    forUnendedClasses(path, H5F_ACC_RDONLY, [&](hid_t, const std::string&) { found = true; });
    return found;
}

void endClassNames(const char* path) {
    forUnendedClasses(path, H5F_ACC_RDWR, [](hid_t variable, const std::string& name) {
        const Handle type(H5Tcopy(H5T_C_S1));
        const Handle space(H5Screate(H5S_SCALAR));
        H5Tset_size(type.id, name.size() + 1);
        H5Adelete(variable, attributeName);
        H5Awrite(Handle(H5Acreate2(variable, attributeName, type.id, space.id, H5P_DEFAULT, H5P_DEFAULT)).id,
                 type.id, name.c_str());
    });
}

} // namespace lacuna
