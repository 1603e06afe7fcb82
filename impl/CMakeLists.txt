# A folder may include only those before it.
foreach(folder base ipfs rdf p2p prototypes underlay containers ontospace node)
  add_subdirectory(${folder})
endforeach()
