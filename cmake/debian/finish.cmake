# Brings the staged files in line with Debian's policy, which wants a change log and compression.
set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)

string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE ${share}/doc/mote/changelog
     "mote (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
     "  * Mote ${CPACK_PACKAGE_VERSION}. Its changes are in the history of its repository.\n\n"
     " -- ${CPACK_PACKAGE_CONTACT}  ${date}\n")
file(CHMOD ${share}/doc/mote/changelog PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)

file(GLOB manuals ${share}/man/*/*)
execute_process(COMMAND gzip --best --no-name ${manuals} ${share}/doc/mote/changelog
                COMMAND_ERROR_IS_FATAL ANY)
