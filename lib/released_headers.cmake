# Release 1.0 installed the internal headers too. Each path that has since moved gets a generated
# header that includes its successor. Those of the documented interface are in the source tree.
set(NOMA_RELEASED_HEADERS_DIR ${PROJECT_BINARY_DIR}/released-headers)

function(noma_forward_header old new)
  if(NOT EXISTS ${PROJECT_SOURCE_DIR}/lib/${new})
    message(FATAL_ERROR "lib/${old} was released, and must lead to a header that exists: lib/${new}")
  endif()
  file(CONFIGURE OUTPUT ${NOMA_RELEASED_HEADERS_DIR}/lib/${old}
       CONTENT "#pragma once\n#include \"lib/${new}\"\n")
endfunction()

noma_forward_header(cell/channel_table.h paper/channel_table.h)
noma_forward_header(cell/packet_table.h paper/packet_table.h)
noma_forward_header(cell/receiver.h simulation/paper_receiver.h)
foreach(name ath bms bms_deadline bms_power ranking selfish)
  noma_forward_header(scheduling/${name}.h paper/policies/${name}.h)
endforeach()
noma_forward_header(scheduling/bid.h paper/search/link_budget.h)
noma_forward_header(scheduling/bid_search.h paper/search/group_search.h)
noma_forward_header(scheduling/outlook.h paper/search/urgency_estimator.h)
foreach(name bucket_sorter candidates largest_group shortlist urgent_group)
  noma_forward_header(scheduling/${name}.h paper/search/${name}.h)
endforeach()
