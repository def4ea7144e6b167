find_package(Boost 1.74 CONFIG REQUIRED)

whenabouts_library(http
  SOURCES api_exchange.cc connection.cc http_server.cc json_writer.cc loop.cc message.cc origin.cc
          request_parser.cc request_reader.cc routes.cc scraper.cc site.cc
  PUBLIC whenabouts::gateway
  PRIVATE whenabouts::text whenabouts::web Boost::headers OpenSSL::SSL)
