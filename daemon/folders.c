#include "folders.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "log/log.h"

static bool choose_state(const char *given, char path[PATH_MAX]) {
    const char *xdg = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (given)
        snprintf(path, PATH_MAX, "%s", given);
    else if (xdg && *xdg)
        snprintf(path, PATH_MAX, "%s/mote", xdg);
    else if (home)
        snprintf(path, PATH_MAX, "%s/.local/state/mote", home);
    else
        return false;
    return *path != 0;
}

static void make_folders(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

bool folders_claim_state(const char *given, char path[PATH_MAX]) {
    char chosen[PATH_MAX];
    if (!choose_state(given, chosen)) {
        log_error("name a state directory with --state");
        return false;
    }
    make_folders(chosen);
    int folder = -1;
    if ((mkdir(chosen, S_IRWXU) != 0 && errno != EEXIST) || !realpath(chosen, path) ||
        access(path, W_OK) != 0 || (folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0) {
        log_error("cannot use %s as the state directory: %s", chosen, strerror(errno));
        return false;
    }
    if (flock(folder, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        log_error("another moted is using %s; stop it, or choose another --state", path);
    else
        log_error("cannot lock the state directory %s: %s", path, strerror(errno));
    return false;
}

static bool holds_admin_token(const struct service *service, const char *path) {
    char secret[SECRET_SIZE + 2] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool was_read = fgets(secret, sizeof secret, file) != NULL;
    fclose(file);
    secret[strcspn(secret, "\r\n")] = 0;
    return was_read && accounts_token(&service->accounts, secret);
}

bool folders_provide_admin_token(struct service *service) {
    char path[PATH_MAX];
    char secret[SECRET_SIZE];
    snprintf(path, sizeof path, "%s/admin.token", service->state_folder);
    if (holds_admin_token(service, path))
        return true;
    if (!service_issue_admin_token(service, secret))
        return false;

    unlink(path);
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    bool written = file >= 0 && dprintf(file, "%s\n", secret) > 0 && fsync(file) == 0;
    if (written)
        log_info("the administrator's token is in %s", path);
    else
        log_error("cannot write %s: %s", path, strerror(errno));
    if (file >= 0)
        close(file);
    return written;
}

static bool holds_web_client(const char *folder) {
    char page[PATH_MAX];
    snprintf(page, sizeof page, "%s/index.html", folder);
    return access(page, R_OK) == 0;
}

bool folders_check_web(const char *given) {
    if (holds_web_client(given))
        return true;
    log_error("cannot read the web client's index.html in %s: %s", given, strerror(errno));
    return false;
}

bool folders_find_web(char path[PATH_MAX]) {
    static const char *const places[] = {"web", "../share/mote/web"};
    char program[PATH_MAX];
    if (uv_exepath(program, &(size_t){sizeof program}) != 0)
        return false;
    const char *folder = dirname(program);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        snprintf(path, PATH_MAX, "%s/%s", folder, places[i]);
        if (holds_web_client(path))
            return true;
    }
    return false;
}
