from zlocus.cli.main import main

raise SystemExit(main())
