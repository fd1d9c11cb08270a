version: 1
model: rc11
rules: rules.yaml
steps: [strengthen, power-leading]
