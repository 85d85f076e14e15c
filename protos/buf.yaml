version: v2
lint:
  use:
    - STANDARD
    - COMMENT_ENUM
    - COMMENT_MESSAGE
    - COMMENT_RPC
    - COMMENT_SERVICE
breaking:
  use:
    - FILE
  except:  # the first release named neither, and its Java package was already this one
    - FILE_SAME_GO_PACKAGE
    - FILE_SAME_JAVA_PACKAGE
