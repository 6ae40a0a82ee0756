# What `cmake --install` puts beside the programs, and the Debian package.

# Each program prints its own manual page and completions, from the tables that it parses its options with.
set(share ${CMAKE_BINARY_DIR}/share)
file(MAKE_DIRECTORY ${share}/man/man1 ${share}/bash-completion/completions ${share}/zsh/site-functions)
foreach(program unql unql-agent unql-mediator)
  set(page ${share}/man/man1/${program}.1)
  set(bash ${share}/bash-completion/completions/${program})
  set(zsh ${share}/zsh/site-functions/_${program})
  add_custom_command(
    OUTPUT ${page}.gz ${bash} ${zsh}
    COMMAND ${program} --manual > ${page}
    COMMAND gzip --force --best --no-name ${page}
    COMMAND ${program} --completion bash > ${bash}
    COMMAND ${program} --completion zsh > ${zsh}
    DEPENDS ${program}
    COMMENT "Writing the manual page and completions of ${program}")
  add_custom_target(${program}-manual ALL DEPENDS ${page}.gz)
endforeach()

install(DIRECTORY ${share}/man/man1 DESTINATION ${CMAKE_INSTALL_MANDIR})
install(DIRECTORY ${share}/bash-completion DESTINATION ${CMAKE_INSTALL_DATADIR})
# Debian's zsh looks in a folder of another name under /usr.
install(CODE "
  set(functions site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"/usr$\" AND EXISTS /etc/debian_version)
    set(functions vendor-completions)
  endif()
  file(INSTALL \"${share}/zsh/site-functions/\"
       DESTINATION \"\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_DATADIR}/zsh/\${functions}\")")
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/unql USE_SOURCE_PERMISSIONS)
install(DIRECTORY deploy/systemd/ DESTINATION lib/systemd/system)
install(DIRECTORY deploy/config deploy/prometheus deploy/container deploy/systemd
        DESTINATION ${CMAKE_INSTALL_DATADIR}/unql/deploy)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The unql authors <unql@localhost>")
set(CPACK_PACKAGE_DESCRIPTION
    "unql answers recursive queries over files and databases that live on many
machines, in two round trips, and moves only what the answer needs.

This package holds the unql command, the mediator and the site agent.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
include(CPack)
