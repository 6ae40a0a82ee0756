# Three teams keep three kinds of file. The rules say which fields name a record, and which refer to one.
sites:
  platform:
    sources:
      - path: platform/services.yaml
        id: {name: "service/{}"}
        ref: {calls: "service/{}", image: "{}"}
  builds:
    sources:
      - path: builds
        as: sbom
        id: ref
        ref: dependsOn
  security:
    sources:
      - path: security/advisories.csv
