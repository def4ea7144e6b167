# Installs the programs and what goes with them, as the component "programs".
block()
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
  set(data_dir ${CMAKE_INSTALL_DATADIR}/whenabouts)
  set(doc_dir ${CMAKE_INSTALL_DATADIR}/doc/whenabouts)

  install(TARGETS whenabouts whenaboutsd)
  install(DIRECTORY proto/whenabouts DESTINATION ${data_dir}/proto)
  install(DIRECTORY examples DESTINATION ${data_dir} PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY deploy/haproxy deploy/prometheus deploy/grafana DESTINATION ${data_dir})
  install(FILES README.md DESTINATION ${doc_dir})
  install(DIRECTORY docs DESTINATION ${doc_dir})
  install(DIRECTORY deploy/completion/ DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES deploy/systemd/whenaboutsd.service DESTINATION lib/systemd/system)
  install(FILES deploy/systemd/whenabouts.sysusers DESTINATION lib/sysusers.d RENAME whenabouts.conf)

  # Only for the package: `cmake --install` neither leaves its prefix nor overwrites settings.
  # The file may come to hold the database's password.
  install(FILES deploy/systemd/whenaboutsd.env DESTINATION /etc/default RENAME whenaboutsd
          PERMISSIONS OWNER_READ OWNER_WRITE COMPONENT settings EXCLUDE_FROM_ALL)
endblock()
